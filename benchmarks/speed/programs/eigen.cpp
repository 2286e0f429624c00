// The yardstick for compile times: one product and one factorization.

#include <Eigen/Dense>

int main(int count, char** /*arguments*/) {
  const Eigen::MatrixXd a = Eigen::MatrixXd::Random(count, count);
  const Eigen::MatrixXd c = a * a.transpose();
  return c.llt().info() == Eigen::Success ? 0 : 1;
}
